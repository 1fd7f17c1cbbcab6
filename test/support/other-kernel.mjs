// Preloaded into a service, it loads the product as if it were a release with kernel version 99.
import { register } from 'node:module';

const hook = `export async function load(url, context, next) {
  const loaded = await next(url, context);
  if (!loaded.source || url.includes('/node_modules/')) return loaded;
  return { ...loaded, source: String(loaded.source).replace(/\\bKERNEL_VERSION\\s*=\\s*\\d+/, 'KERNEL_VERSION = 99') };
}`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);
