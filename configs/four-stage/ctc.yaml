model:
  decoder: ctc
