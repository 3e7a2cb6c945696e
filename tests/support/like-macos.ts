// A preload that has Linux do what it can of the macOS port.
import { SYSTEMS } from "../../src/machine/systems.ts";

const { isUntested, memory, unmasks, diesWithLauncher } = SYSTEMS.darwin;
Object.assign(SYSTEMS.linux, { isUntested, memory, unmasks, diesWithLauncher });
