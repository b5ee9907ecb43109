"""Running an export beside its source, before it is put in place."""
