"""What people's decisions do to findings: remedies and answers close them, and revisions leave a note."""
