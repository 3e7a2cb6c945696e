// A preload that makes Bun report a CPU that the process back end does not know.
Object.defineProperty(process, "arch", { value: "riscv64" });
