"""From records to the sky of a run."""
