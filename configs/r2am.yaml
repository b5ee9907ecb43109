# An alias from Baek et al. 2019, Table F.
extends: None-RCNN-None-Attn
