"""The audit: every stated probability, tried as an ordinary study on processes whose truth is known."""
