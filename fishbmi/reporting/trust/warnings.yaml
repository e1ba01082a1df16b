# What each warning means for the answer. A warning is of the first kind that has one of its phrases.
# Any other is serious, so list a phrase only if no warning with it can make the answer wrong.
serious:
  title: Could change the answer
  meaning: Read these before relying on any figure.
  phrases: [are unlikely in, failed and are left out, had a failed member, seems cut short, "the run has no "]
outcome:
  title: What happened to the fish
  meaning: These are part of the answer. If one surprises you, check the inputs that it names.
  phrases:
    - it starts with no fish, as
    - it cannot replace itself anywhere
    - could replace its own fish
    - less than one fish is left on
    - eggs never gather their
    - no fish were stocked
inputs:
  title: Inputs that were filled in, left out or read in a certain way
  meaning: The answer holds if each was handled as it should be.
  phrases:
    - missing values of
    - was read as a gap
    - were read as gaps
    - are left out
    - is left out
    - was left out
    - records repeat a time
    - times are in more than one file
    - have been sorted
    - was read as Windows-1252
    - is not valid, and was mended
    - barriers sit at the downstream end of a reach
    - once converted to UTC
    - which are taken to be dry land
    - so every cell is taken to be wet
    - so each survey is taken to be on 1 July
unused:
  title: Settings that had no effect
  meaning: The answer is what it would be without them. If one was meant to count, it does not.
  phrases:
    - has no effect
    - have no effect
    - changes nothing
    - nothing reads
    - model does not use
running:
  title: About the running of the model
  meaning: These do not bear on the answer.
  phrases:
    - has no file locks
    - has no workers yet
    - so the run is not split
    - has no checkpoint, so the run begins
    - this run replaces an unfinished one
    - so later runs would read it
