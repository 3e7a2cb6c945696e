export async function inEditedSource(request) {
  const worker = new Worker(new URL("./edited-worker.ts", import.meta.url));
  const answer = new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  });
  worker.postMessage(request);
  return answer.finally(() => worker.terminate());
}
