"""What a filter is: the value, its text file, its stability, and how to make one."""
