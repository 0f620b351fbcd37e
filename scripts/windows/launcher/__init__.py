"""What Pilebook.exe runs: a small window that starts the server, opens the browser, and stops the server when closed.

In the package this is `pilebook_launcher`. It imports nothing of Pilebook, so that it can say why Pilebook fails to load.
"""
