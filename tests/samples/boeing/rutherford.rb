A small stiffness matrix                                                SMALL   
             3             1             1             1
rsa                        3             3             5             0
(4I3)           (5I2)           (5f6.3)             
  1  3  5  6
 1 2 2 3 3
 4.000-1.000 2.500 0.125 9.000
