"""What everything else is built from. Nothing here knows of fish or rivers."""
