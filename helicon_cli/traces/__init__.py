"""What a trace file is: its layout, how to find it out, and how to read and write one safely."""
