<?xml version="1.0" encoding="UTF-8"?>
<results version="2">
    <cppcheck version="2.10"/>
    <errors>
        <error id="memleak" severity="error" msg="Memory leak: buffer" verbose="Memory leak: buffer" cwe="401" file0="heap.c">
            <location file="heap.c" line="10" column="9"/>
            <symbol>buffer</symbol>
        </error>
        <error id="doubleFree" severity="error" msg="Memory pointed to by &apos;buffer&apos; is freed twice." verbose="Memory pointed to by &apos;buffer&apos; is freed twice." cwe="415" file0="heap.c">
            <location file="heap.c" line="19" column="5"/>
            <location file="heap.c" line="18" column="9"/>
            <symbol>buffer</symbol>
        </error>
        <error id="doubleFree" severity="error" msg="Memory pointed to by &apos;buffer&apos; is freed twice." verbose="Memory pointed to by &apos;buffer&apos; is freed twice." cwe="415" file0="heap.c">
            <location file="heap.c" line="35" column="9"/>
            <location file="heap.c" line="33" column="9"/>
            <symbol>buffer</symbol>
        </error>
        <error id="nullPointerRedundantCheck" severity="warning" msg="Either the condition &apos;!cell&apos; is redundant or there is possible null pointer dereference: cell." verbose="Either the condition &apos;!cell&apos; is redundant or there is possible null pointer dereference: cell." cwe="476" file0="heap.c">
            <location file="heap.c" line="48" column="13" info="Null pointer dereference"/>
            <location file="heap.c" line="46" column="9" info="Assuming that condition &apos;!cell&apos; is not redundant"/>
            <symbol>cell</symbol>
        </error>
        <error id="zerodivcond" severity="warning" msg="Either the condition &apos;count==0&apos; is redundant or there is division by zero at line 63." verbose="Either the condition &apos;count==0&apos; is redundant or there is division by zero at line 63." cwe="369" file0="heap.c">
            <location file="heap.c" line="63" column="18" info="Division by zero"/>
            <location file="heap.c" line="61" column="15" info="Assuming that condition &apos;count==0&apos; is not redundant"/>
        </error>
        <error id="uninitvar" severity="warning" msg="Uninitialized variable: value" verbose="Uninitialized variable: value" cwe="457" file0="heap.c">
            <location file="heap.c" line="79" column="12"/>
            <location file="heap.c" line="77" column="9" info="Assuming condition is false"/>
            <symbol>value</symbol>
        </error>
    </errors>
</results>
