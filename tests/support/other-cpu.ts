Object.defineProperty(process, "arch", { value: "riscv64" });
