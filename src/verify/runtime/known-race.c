// A compiler is trusted only if the runtime sees this as a read and then a write.
void race(int *counter) { ++*counter; }
