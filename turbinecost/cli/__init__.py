"""Options in, one library call, output out. Heavy libraries load inside the commands."""
