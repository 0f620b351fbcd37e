"""Record kinds and their columns, the pandera schemas that validate them, and a site's stored rows."""
