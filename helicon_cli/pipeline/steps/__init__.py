"""What a job can do to traces. Each step is fitted to an input, and gives the stages that blocks go through."""
