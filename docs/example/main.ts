import { createRegion, fifoAt, fifoBytes, fifoInit, runProcessors } from "semlab";

const backend = process.argv[2] === "processes" ? "processes" : "workers";
using region = createRegion(fifoBytes(), { backend });
fifoInit(fifoAt(region));

const task = new URL("./task.ts", import.meta.url);
const [sum] = await runProcessors(region, { count: 2, task, args: { words: 1000 } });
console.log(`${backend}: the words add up to ${sum}`);
