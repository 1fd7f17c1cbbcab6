// "forestep bridge" is the engine of the Python and R packages. It answers one caller until that leaves.
//
// Python talks to it through standard input and output. R has no pipe in both directions, so it runs
// "forestep bridge --launch PID", which starts an engine that listens on loopback, and prints how to reach it.
import { acceptCaller, launchEngine } from './socket.js';

const [mode, caller] = process.argv.slice(3);
if (mode === '--launch') await launchEngine(caller);
else {
  const socket = mode === '--listen' ? await acceptCaller() : undefined;
  const { serve } = await import('./session.js');
  await serve(socket ?? process.stdin, socket ?? process.stdout, Number(caller ?? process.ppid));
}
