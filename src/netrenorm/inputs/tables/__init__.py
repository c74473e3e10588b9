"""The one reader of tables, in every form in which users have them."""
