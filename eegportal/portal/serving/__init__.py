"""What runs inside the servers' own processes, some of it before Django is set up."""
