/**
 * Resolves when all that this thread has written has left it. What is still queued for a slow pipe
 * would be lost on exit, and an empty write does not wait for it.
 */
export async function endOutput(
  streams: NodeJS.WriteStream[] = [process.stdout, process.stderr],
): Promise<void> {
  await Promise.all(streams.map((stream) => new Promise((done) => stream.end(() => done(null)))));
}
