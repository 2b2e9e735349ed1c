"""A filter as it is `written`, in samples (`terms`), and as `operators`; its `stability`; and its `design`."""
