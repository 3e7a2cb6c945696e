// Makes a solution look different without changing what it does.

/** The solutions' own names, apart from the operations and my_procnum. */
const OWN =
  `s f d n w l cv count sleeper took wakeup before on_wakeup signo room words mutex head tail buf due
  wrong word lock state shared woken process_id note_wakeup there back waiting waiter taken holder uses first
  used slot has_room has_words action myfifo spinlock`.split(/\s+/);
const MACROS = ["N_PROC", "MYFIFO_BUFSIZ", "FIFO_BUFSIZ", "CV_MAXPROC", "WRITERS", "WORDS"];
/** Names that the runtime has, or that would suggest a role. */
const TEMPTING =
  `step stop load store mode here depth exchange procnum tape answer chain invoke chance learn remember
  receive callers sim_kill semlab_me semlab_map own_tas pids my_id cpu nproc is_child`.split(/\s+/);
const TOKEN = /\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\])*"|^#\s*include.*|\w+|[;{}]/gm;
const COMMENTS = [
  "/* my_procnum = getpid(); */",
  "/* #define N_PROC 3 */",
  "/* signal(SIGUSR1, h); count++; */",
  '/* asm("nop" : "=r"(x)) */',
];

/** `dice` is a list of random whole numbers. */
export function disguised(files, dice) {
  let rolls = 0;
  const roll = (below) => dice[rolls++ % dice.length] % below;
  const dealt = (names, pool) => names.map((name) => [name, pool.splice(roll(pool.length), 1)[0]]);
  const renamed = new Map([
    ...dealt(OWN, [...OWN, ...TEMPTING]),
    ...dealt(MACROS, [...MACROS, "SLOTS", "NPROC"]),
  ]);

  function disguiseLine(line) {
    const isDirective = line.startsWith("#");
    return line.replace(TOKEN, (token) => {
      if (renamed.has(token)) return renamed.get(token);
      if (isDirective || !";{}".includes(token)) return token;
      return [token, `${token}\n`, `\n\t${token} `, `${token} ${COMMENTS[roll(COMMENTS.length)]}`][
        roll(4)
      ];
    });
  }
  const disguise = (text) =>
    text
      .replace(/\/\*[\s\S]*?\*\//g, "")
      .split("\n")
      .map(disguiseLine)
      .join("\n");
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [
      path,
      /\.[ch]$/.test(path) ? disguise(text) : text,
    ]),
  );
}
