"""Ways to judge an answer: warnings, the textbook fits, and the numbers behind the panels."""
