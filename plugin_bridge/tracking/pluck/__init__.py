"""Where along the string was it plucked?"""
