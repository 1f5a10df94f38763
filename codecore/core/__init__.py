"""What every layer uses: errors, notices, settings, files and the operator's configuration."""
