"""The editor's recordings: kept on disk, heard in turn, corrected and written out."""
