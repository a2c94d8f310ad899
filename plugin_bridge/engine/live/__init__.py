"""Playing live: a back end, the pipeline, the ports and the rack, kept running."""
