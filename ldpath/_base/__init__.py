"""What every layer uses: errors, validated input, limits and safe file output."""
