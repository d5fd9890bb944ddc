"""Show a chapter's lecture cells as slides with live explorers, through Voilà."""
