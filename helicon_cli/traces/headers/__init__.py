"""The 240-byte trace header, which SEG-Y and its relatives share."""
