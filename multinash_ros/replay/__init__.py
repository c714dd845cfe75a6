"""Running the stages over a recording, and recording a run so that it can be replayed."""
