"""One replication of each kind of study."""
