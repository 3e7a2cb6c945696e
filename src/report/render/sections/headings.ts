export const HEADINGS = {
  lock: "Problem 1: test-and-set and the spin lock",
  semaphores: "Problem 2: semaphores",
  fifo: "Problem 3: the FIFO",
  acid: "Problem 4: the acid test",
  breaks: "Deliberate breaks",
  explorer: "Every interleaving",
  speed: "Speed",
  differences: "Differences from the C original",
  source: "Source",
} as const;
