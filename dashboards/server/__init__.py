"""The web server: how it starts, its routes, logging in, and the guard before every request."""
