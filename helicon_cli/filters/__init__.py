"""A filter as it is `written`, in samples (`terms`), and as `passes`; its `stability`; and its `design`."""
