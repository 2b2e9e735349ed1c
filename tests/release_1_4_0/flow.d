flow.sgy : in.sgy steps.txt ghost.txt gaps.txt
in.sgy :
steps.txt :
ghost.txt :
gaps.txt :
