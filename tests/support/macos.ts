// A preload that makes Bun report the platform of a Mac.
import "@ast-grep/napi"; // first, since it picks its binary by the platform

Object.defineProperty(process, "platform", { value: "darwin" });
