// The dashboard may be served behind a proxy's path. The proxy may pass that path on, or strip it.

/** Puts the path before every link of our own markup. Text from the data cannot match, since its quotes are escaped. */
export function behind(basePath: string, markup: string): string {
  return markup.replace(/ (href|action|data-post|data-then|data-parts)="\//g, ` $1="${basePath}/`);
}

export function withoutBase(basePath: string, url: string): string {
  const rest = url.slice(basePath.length);
  if (!url.startsWith(basePath) || !/^($|[/?])/.test(rest)) return url;
  return rest.startsWith('/') ? rest : `/${rest}`;
}
