// The hot loops pass structs by value, and zeroing their temporaries on every call shows in profiles.
[module: SkipLocalsInit]
