// The hot loops pass structs by value, and zeroing their temporaries on every call costs the benchmark's sir 8%.
[module: SkipLocalsInit]
