"""Reading a study, planning its jobs, storing shards and merging them."""
