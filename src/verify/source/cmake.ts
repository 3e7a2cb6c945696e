// Reads a CMakeLists.txt without running it: variables, plain conditions, and the commands that
// give the compiler a definition or a standard.

/** For each executable: its name, and the compiler's flags for it and for the libraries. */
export function programsOfCMakeLists(text: string): [string, string[]][] {
  const variables = new Map([["UNIX", "1"]]);
  const [common, byTarget, programs] = [
    [] as string[],
    new Map<string, string[]>(),
    [] as string[],
  ];
  const open: { isTaken: boolean; wasTaken: boolean }[] = [];
  const isOn = (value = ""): boolean => !/^(0|off|no|false|n|)$/i.test(value);
  const holds = ([first, second]: string[]): boolean =>
    first === "NOT" ? !isOn(variables.get(second)) : !second && isOn(variables.get(first));

  const commands = text.replace(/#.*/g, "").matchAll(/(\w+)\s*\(((?:[^()]|\([^()]*\))*)\)/g);
  for (const [, name, inner] of commands) {
    const expanded = inner.replace(/\$\{(\w+)\}/g, (_, key) => variables.get(key) ?? "");
    const args = (expanded.match(/"[^"]*"|\S+/g) ?? []).map((arg) => arg.replace(/^"|"$/g, ""));
    const command = name.toLowerCase();
    if (command === "endif") open.pop();
    if (/^(if|else|elseif)$/.test(command)) {
      const before = command === "if" ? undefined : open.pop();
      const wasTaken = Boolean(before?.isTaken || before?.wasTaken);
      open.push({ isTaken: !wasTaken && (command === "else" || holds(args)), wasTaken });
    }
    if (open.some(({ isTaken }) => !isTaken)) continue;

    const flags = command.startsWith("target_") ? byTarget.getOrInsert(args[0], []) : common;
    const values = args
      .slice(flags === common ? 0 : 1)
      .filter((arg) => !/^(PUBLIC|PRIVATE|INTERFACE)$/.test(arg));
    if (command === "set")
      variables.set(
        args[0],
        args
          .slice(1)
          .join(" ")
          .replace(/ CACHE .*/, ""),
      );
    else if (command === "option") variables.getOrInsert(args[0], args[2] ?? "OFF");
    else if (command === "add_executable") programs.push(args[0]);
    else if (/^add_definitions$|_compile_options$/.test(command)) flags.push(...values);
    else if (command.endsWith("_compile_definitions"))
      flags.push(...values.map((value) => `-D${value.replace(/^-D/, "")}`));
  }

  const standard = variables.get("CMAKE_C_STANDARD");
  const dialect = isOn(variables.get("CMAKE_C_EXTENSIONS") ?? "ON") ? "gnu" : "c";
  common.unshift(variables.get("CMAKE_C_FLAGS") ?? "");
  if (standard) common.push(`-std=${dialect}${standard}`);
  const ofLibraries = [...byTarget].flatMap(([name, flags]) =>
    programs.includes(name) ? [] : flags,
  );
  return (programs.length > 0 ? programs : [""]).map((name) => [
    name,
    [...common, ...ofLibraries, ...(byTarget.get(name) ?? [])],
  ]);
}
