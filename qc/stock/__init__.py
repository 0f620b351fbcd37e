"""The stone and the sheet that a site has used, set against what was delivered to it."""
