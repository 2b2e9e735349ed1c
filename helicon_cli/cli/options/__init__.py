"""The options that commands share. Each group is a function that makes one typed value of them."""
