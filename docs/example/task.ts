import { fifoAt, fifoRd, fifoWr, myProcnum, type Region } from "semlab";

export default function (region: Region, args: { words: number }): number {
  const fifo = fifoAt(region);
  let sum = 0n;
  for (let n = 1; n <= args.words; n++) {
    if (myProcnum() === 0) sum += fifoRd(fifo);
    else fifoWr(fifo, BigInt(n));
  }
  return Number(sum);
}
