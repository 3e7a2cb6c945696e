import { expect, test } from "bun:test";
import { root, slow } from "../support/commands.ts";
import { until } from "../support/processors.ts";

test.if(!slow && process.platform === "linux" && Bun.which("bash") !== null)(
  `a command that is stopped and sent to the background leaves the shell alive${slow}`,
  async () => {
    let screen = "";
    const shell = Bun.spawn(["bash", "--norc", "-i"], {
      cwd: root,
      env: { ...process.env, BUN: process.execPath, HISTFILE: "/dev/null" },
      detached: true,
      terminal: {
        data(_, bytes) {
          screen += Buffer.from(bytes);
        },
      },
    });
    const shows = (pattern) => until(() => pattern.test(screen) || shell.exitCode !== null);
    try {
      shell.terminal.write('set -b; "$BUN" run scenario fifo-single --items 8e6\n');
      await shows(/progress/);
      shell.terminal.write("\x1a");
      await shows(/Stopped/);
      shell.terminal.write("bg\n");
      await shows(/Done/);
      shell.terminal.write("echo $((6 * 7)) lives\n");
      await shows(/42 lives/);
      expect([screen.includes("42 lives"), shell.exitCode]).toEqual([true, null]);
    } finally {
      shell.kill("SIGHUP");
      shell.terminal.close();
    }
  },
  120_000,
);
