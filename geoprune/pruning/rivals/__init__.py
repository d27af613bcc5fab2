"""The pruners that the paper measures GeoPrune against."""
