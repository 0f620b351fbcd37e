"""What the dossier's index says of an attachment."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("attachments", sa.Column("sort", sa.Text))
    op.add_column("attachments", sa.Column("party", sa.Text))
    op.add_column("attachments", sa.Column("dated", sa.Date))
