// A real proxy with TLS, as an operator would put it in front of the dashboard.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from './cluster.js';
import { scratch } from './files.js';
import { install } from './install.js';
import { start, until } from './processes.js';

/** Serves `path` from the dashboards at these origins in turn, and returns the address. It `strips` the path, or passes it on. */
export async function startNginx(cluster, origins, path, { strips }) {
  const [folder, port] = [scratch('nginx'), await freePort()];
  mkdirSync(folder);
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout key -out cert';
  execFileSync(install('openssl'), request.split(' '), { cwd: folder, stdio: 'ignore' });
  const config = join(folder, 'nginx.conf');
  writeFileSync(
    config,
    `daemon off; master_process off; pid pid; error_log stderr notice; events {}
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path .;`).join(' ')}
  upstream copies { ${origins.map((origin) => `server ${new URL(origin).host} max_fails=0;`).join(' ')} }
  server {
    listen 127.0.0.1:${port} ssl; ssl_certificate cert; ssl_certificate_key key;
    location ${path}/ { proxy_pass http://copies${strips ? '/' : ''}; proxy_set_header Host $http_host; }
  }
}`,
  );
  const nginx = cluster.track(start(install('nginx'), ['-p', folder, '-c', config]));
  await until(() => (nginx.code === undefined ? nginx.stderr.includes('event method') : Promise.reject(nginx.stderr)));
  return `https://127.0.0.1:${port}${path}`;
}
