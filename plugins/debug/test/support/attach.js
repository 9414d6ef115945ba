// `attach.js COMMAND...` runs a command, and plays the debugger for each of its processes that waits for one.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

function attach(url) {
  const socket = new globalThis.WebSocket(url);
  const send = (id, method, params) => socket.send(JSON.stringify({ id, method, params }));
  let resuming;
  socket.onopen = () => {
    send(1, 'Debugger.enable');
    send(2, 'Runtime.runIfWaitingForDebugger');
  };
  socket.onmessage = ({ data }) => {
    const { id, method, params, result } = JSON.parse(data);
    if (method === 'Debugger.paused') {
      const { callFrameId } = params.callFrames.find(({ functionName }) => functionName === 'program');
      send(3, 'Debugger.evaluateOnCallFrame', { callFrameId, expression: 'secret' });
    } else if (id === 3) {
      console.log(`The debugger read ${result.result.value}`);
      // A request to resume is lost if it comes before the process has settled into its pause.
      resuming = setInterval(() => send(4, 'Debugger.resume'), 50);
    } else if (method === 'Debugger.resumed') {
      clearInterval(resuming);
    }
  };
}

const [command, ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: ['ignore', 'inherit', 'pipe'] });
createInterface(child.stderr).on('line', (line) => {
  console.error(line);
  const url = /waits for a debugger at (ws:\/\/127\.0\.0\.1:\S+)/.exec(line)?.[1];
  if (url) attach(url);
});
child.on('close', (status) => (process.exitCode = status ?? 1));
