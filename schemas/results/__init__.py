"""What Pilebook concludes and reports. These classes are what the API returns and `--json` prints."""
