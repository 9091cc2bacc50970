"""One stage for each topic: it reads its SQL input, calls its estimators and yields rows of estimates."""
