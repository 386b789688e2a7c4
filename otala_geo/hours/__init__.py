"""When a job may fly, and when each piece of ground may be sprayed. Both come out as spans of time."""
